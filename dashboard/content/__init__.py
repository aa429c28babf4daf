"""What each page shows, as functions from the settings to charts, tables and notes. No widgets."""
