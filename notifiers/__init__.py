"""What leaves the desk: neutral messages, post layouts, senders and the dispatcher."""
