"""What plants keep beside their tasks: models, tools, limits, shifts and today's balance."""
