"""What the commands share: options, printing, and the set-up of the process."""
