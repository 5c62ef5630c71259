import sys

from gridmaint.cli import main

sys.exit(main())
