"""Programs that others wrote, built with and without the plugin. None of them is kept here."""
