"""The review page's speed and memory in headless Chromium."""
