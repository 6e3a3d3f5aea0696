from tractwise.cli import main

main()
