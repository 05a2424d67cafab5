#!/bin/sh
# Rebuilds the gallery from fixtures/, and the photographs there.
# Set EYEPOINT to use a binary that is built already.
set -eu
cd "$(dirname "$0")/.."

eyepoint=${EYEPOINT:-cargo run --quiet --release --}

draw() {
    picture=$1
    shift
    $eyepoint "$@" --plot "plots/$picture" --plot-title "" >/dev/null
}

draw example-4.png find fixtures/example-4-perturbed.json --plot-panels overlay,deviation,scene,fibres \
    --plot-size 1290x1320
draw example-4-rejected.svg find fixtures/example-4-paper.json --method paper --at 1,3/2 \
    --tolerance 0.01 --plot-candidates 1,2
draw two-circles.svg find fixtures/example-3.json --plot-panels overlay,scene,fibres
draw noisy-points.svg find fixtures/wire.csv fixtures/shadow.csv
photograph() {
    $eyepoint project fixtures/wire.json --camera fixtures/camera.yml --eye 21,-28,23 --rotation 1.8,0.6,-0.4 "$@"
}
photograph --points 200 --noise 0.5 -o fixtures/photo.csv
mkdir -p target
photograph --points 4001 -o target/wire-in-pixels.csv
python3 fixtures/drawing.py target/wire-in-pixels.csv
draw pose.png find fixtures/wire.json fixtures/photo.png --camera fixtures/camera.yml
draw tolerance-sweep.svg sweep fixtures/example-4-perturbed.json --tolerances 1e-5:10:13 \
    --method paper,consensus
draw noise-sweep.svg sweep fixtures/example-4.json --noise 1e-5:1e-1:9 --tolerances 1e-5:1:21 \
    --method paper,consensus
draw trace.svg trace fixtures/drawing.png
