"""The oprisk command."""
