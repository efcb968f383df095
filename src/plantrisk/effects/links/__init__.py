"""Escalation links: which items a fire or a fall can ruin, and with what probability."""
