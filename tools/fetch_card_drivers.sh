#!/bin/sh
# Unpacks Mesa's drivers for real cards, and devices for them that draw nothing, into a folder. It installs nothing.
# For Debian 12, whose own Mesa lacks those devices. tests/renderer/test_card_drivers.py reads $CARD_DRIVERS.
set -eu
mkdir -p "$1/lists/partial" "$1/parts"
cd "$1"
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sort -u | sed -n 1p)
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror bookworm-backports main" >sources.list
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror bookworm main" >>sources.list
apt="apt-get -qq -o Dir::Etc::SourceList=$PWD/sources.list -o Dir::Etc::SourceParts=$PWD/parts"
apt="$apt -o Dir::State::Lists=$PWD/lists -o Dir::Cache=$PWD -o APT::Sandbox::User=$(id -un)"
$apt update
$apt -t bookworm-backports download mesa-drm-shim mesa-libgallium libegl-mesa0 libgbm1 libdrm2 libdrm-amdgpu1 \
    libdrm-intel1 libdrm-common
for package in *.deb; do dpkg -x "$package" .; done
