from windcolony.cli.main import main

main()
