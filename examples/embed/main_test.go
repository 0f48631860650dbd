package main

import (
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/engine"
)

func TestAddedVoiceSoundsAndIsDamped(t *testing.T) {
	piano, err := newPiano(engine.Host{Rate: 48000})
	if err != nil {
		t.Fatal(err)
	}
	left, right := make([]float32, 48000), make([]float32, 48000)
	piano.Process([]engine.Event{{Status: 0x90, Data1: 72, Data2: 100}, {Frame: 9600, Status: 0x80, Data1: 72}}, left, right)
	if held, damped := slices.Max(left[:9600]), slices.Max(left[40000:]); held < 0.02 || damped > held/100 {
		t.Error(held, damped)
	}
}
