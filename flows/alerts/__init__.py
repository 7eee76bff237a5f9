"""How each bridge stands, the record of alerts, and the messages that they call for."""
