"""Live captions inside a server: recognizer processes, sessions, and what readers are sent. All on its event loop."""
