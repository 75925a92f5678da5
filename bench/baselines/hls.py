import hashlib
import os
import sys
from urllib.parse import urlsplit

source, target, base, now = sys.argv[1:]
folder = urlsplit(base).path.encode()
stamp = b"%d-0-0-" % (int(now) + 3600)
suffix = b"-" + stamp + os.environ["LINKSEAL_KEY"].encode()

with open(source, "rb") as lines, open(target, "wb") as out:
    for line in lines:
        if not line.startswith(b"#"):
            name = line.rstrip()
            digest = hashlib.md5(folder + name + suffix).hexdigest().encode()
            line = name + b"?auth_key=" + stamp + digest + b"\n"
        out.write(line)
