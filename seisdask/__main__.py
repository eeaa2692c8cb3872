from seisdask.cli import main

main()
