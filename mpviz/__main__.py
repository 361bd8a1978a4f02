from mpviz.cli import main

main()
