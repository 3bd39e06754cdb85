"""WhatsApp, through Meta's Cloud API and its webhook."""
