"""From files to warehouse tables, crosswalks and harmonized values."""
