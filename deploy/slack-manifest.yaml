# Paste this at https://api.slack.com/apps: Create New App, From a manifest. See docs/guides/slack.md.
# It is set for Socket Mode. For HTTP, set socket_mode_enabled to false and fill in the /slack/events addresses.
display_information:
  name: freightdesk
  description: Report freight deals, confirm them, and get the day's rates.
features:
  app_home:
    home_tab_enabled: true
    messages_tab_enabled: true
    messages_tab_read_only_enabled: false
  bot_user:
    display_name: freightdesk
    always_online: true
  slash_commands:
    - command: /freight
      description: Report a deal or get the rates
      usage_hint: deal | rates | help
      should_escape: true
      # url: https://desk.example.com/slack/events
oauth_config:
  # For other companies' workspaces:
  # redirect_urls:
  #   - https://desk.example.com/slack/oauth_redirect
  scopes:
    bot:
      - app_mentions:read # commands in channels
      - channels:read # checking that the app is in a subscribed channel
      - chat:write
      - commands
      - files:read # spreadsheets of deals
      - files:write # charts and reports
      - groups:read # the same check, for a private channel
      - im:history # direct messages, live and read back
      - im:write # finding a person's direct messages
      - users:read # the name of a person who joins
settings:
  event_subscriptions:
    # request_url: https://desk.example.com/slack/events
    bot_events:
      - app_home_opened
      - app_mention
      - app_uninstalled
      - message.im
      - tokens_revoked
  interactivity:
    is_enabled: true
    # request_url: https://desk.example.com/slack/events
  org_deploy_enabled: false
  socket_mode_enabled: true
  token_rotation_enabled: false
