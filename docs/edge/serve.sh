#!/bin/sh
# Serves FOLDER on loopback behind a CDN's token check until interrupted. See README.md.
set -eu

fail() {
  echo "serve.sh: $1" >&2
  exit 2
}

absolute() {
  CDPATH='' cd -- "$1" && pwd
}

export EDGE_SCHEME="${EDGE_SCHEME:-alibaba-a}" EDGE_TTL="${EDGE_TTL:-1800}"
address="127.0.0.1:${EDGE_PORT:-8080}"
PATH="$PATH:/usr/sbin"

[ $# -eq 1 ] || [ $# -eq 2 ] || fail 'usage: serve.sh FOLDER [FALLBACK_FOLDER]'
for folder in "$@"; do
  [ -d "$folder" ] || fail "$folder is not a folder"
done
case $EDGE_SCHEME in
  alibaba-a | alibaba-b | alibaba-c | alibaba-c-query) check=url-auth.js validity=", with a validity period of $EDGE_TTL s" ;;
  akamai | cloudfront | google-cdn) check=cdn-auth.js validity= ;;
  *) fail 'EDGE_SCHEME must be alibaba-a, alibaba-b, alibaba-c, alibaba-c-query, akamai, cloudfront or google-cdn' ;;
esac
if [ "$EDGE_SCHEME" = cloudfront ]; then
  [ -n "${EDGE_PUBLIC_KEY:-}" ] || fail 'set EDGE_PUBLIC_KEY to the PEM of the public key that the edge should trust'
else
  [ -n "${LINKSEAL_KEY:-}" ] || fail 'set LINKSEAL_KEY to the key that the edge should accept'
fi
case $EDGE_SCHEME in
  cloudfront | google-cdn) [ -n "${EDGE_KEY_ID:-}" ] || fail "set EDGE_KEY_ID to the key's ID or name" ;;
esac
case $EDGE_TTL in
  *[!0-9]*) fail 'EDGE_TTL must be a number of seconds' ;;
esac
command -v nginx >/dev/null || fail 'nginx is not installed (Debian: nginx-light)'
modules=$(nginx -V 2>&1 | sed -n 's/.*--modules-path=\([^ ]*\).*/\1/p')
[ -f "$modules/ngx_http_js_module.so" ] || fail "nginx's njs module is not installed (Debian: libnginx-mod-http-js)"

# nginx takes neither a port nor a module's path from the environment, so it gets a home that holds them.
home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT
here=$(absolute "$(dirname "$0")")
cp "$here/nginx.conf" "$home"
cp "$here/$check" "$home/auth.js"
echo "listen $address;" >"$home/listen.conf"
ln -s "$modules" "$home/modules"
ln -s "$(absolute "$1")" "$home/folder"
ln -s "$(absolute "${2:-$1}")" "$home/fallback"

echo "Serving $1 at http://$address/ under $EDGE_SCHEME$validity" >&2
nginx -p "$home" -c nginx.conf -e stderr &
nginx_pid=$!
trap 'kill "$nginx_pid" 2>/dev/null || true; wait; exit 0' HUP INT TERM
wait "$nginx_pid"
