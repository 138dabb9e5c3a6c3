"""Our studies, and the scripts that measure and summarise them."""
