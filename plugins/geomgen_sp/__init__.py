"""The Russian codes: SP 20 and SP 14 for loads, and SP 16 for steel."""
