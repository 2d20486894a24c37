"""The finished plan: plain data, which can be shared out and sent to any worker."""
