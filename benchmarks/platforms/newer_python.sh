#!/bin/sh
# A newer Python from a later Debian suite, unpacked into DIR with its own libc; the system is not changed.
# Usage: newer_python.sh DIR SUITE VERSION REQUIREMENT...   such as: newer_python.sh py314 forky 3.14 dist/*.whl
set -eu
D=$(realpath -m "$1"); SUITE=$2; V=$3; shift 3
mkdir -p "$D/lists/partial" "$D/archives/partial" "$D/parts" "$D/root"; : > "$D/status"
URI=$(awk '/^URIs/ {print $2; exit}' /etc/apt/sources.list.d/debian.sources)   # the mirror in use
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $URI $SUITE main" > "$D/sources.list"
APT="apt-get -qq -o Dir::Etc::sourcelist=$D/sources.list -o Dir::Etc::sourceparts=$D/parts -o Dir::State::lists=$D/lists
     -o Dir::State::status=$D/status -o Dir::Cache=$D -o Dir::Cache::archives=$D/archives"
$APT update; $APT install -y --download-only --no-install-recommends "python$V" libstdc++6 libgomp1
for deb in "$D"/archives/*.deb; do dpkg-deb -x "$deb" "$D/root"; done
L=$D/root/usr/lib/x86_64-linux-gnu
cat > "$D/python" <<END
#!/bin/sh
PYTHONHOME=$D/root/usr PYTHONPATH=$D/site\${PYTHONPATH:+:\$PYTHONPATH} exec $L/ld-linux-x86-64.so.2 --library-path $L --argv0 $D/python $D/root/usr/bin/python$V "\$@"
END
chmod +x "$D/python"
${UV:-uv} pip install -q --python python3 --target "$D/site" --python-version "$V" --only-binary :all: "$@"
