"""What makes the manual: its reference pages, its pictures and its site."""
