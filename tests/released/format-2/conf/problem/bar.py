import json
import sys

area = json.load(sys.stdin)["area"]
print(json.dumps({"mass": 2 * area, "stress": 10 / area}))
