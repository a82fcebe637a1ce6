"""Every input column, declared once: how it is headed, what it may hold, and how it is stored."""
