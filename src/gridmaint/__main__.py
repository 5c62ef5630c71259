import sys

from gridmaint.cli.parser import main

sys.exit(main())
