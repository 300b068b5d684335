#!/bin/sh
# Publishes a reading a second for each belt. b1 overheats and cools down; b2 falls silent after five readings.
# Its arguments go to mosquitto_pub, as in: publish.sh -h broker -p 1883
set -eu

count=0
for degrees in 62 71 85 91 78 66 61 60 60 61 62 60 61 60 62 61 60 61; do
    mosquitto_pub "$@" -q 1 -t plant/b1/temp -m "$degrees"
    count=$((count + 1))
    if [ "$count" -le 5 ]; then
        mosquitto_pub "$@" -q 1 -t plant/b2/temp -m 55.5
    fi
    sleep 1
done
