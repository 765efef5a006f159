#!/bin/sh
# Installs what build.sh needs beside Node, on Debian.
set -eu

[ "$(dpkg-query -W -f '${db:Status-Status} ' g++ opencv-data 2>/dev/null)" = 'installed installed ' ] && exit
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends g++ opencv-data
