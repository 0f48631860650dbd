package midiio

import (
	"errors"
	"slices"
	"testing"
)

func TestKeyboardOnWindowsIsKeptWhenItsNumberShifts(t *testing.T) {
	before, after := nativePorts("windows", []string{"Piano 88 0"}), nativePorts("windows", []string{"Pads 0", "Piano 88 1"})
	if before[0].name != "Piano 88" || slices.Index(after, before[0]) != 1 {
		t.Errorf("%v became %v", before, after)
	}
}

func TestNamesakesAreToldApartAndOpenedAnewWhenOneGoes(t *testing.T) {
	for goos, labels := range map[string][]string{"darwin": {"Flügel", "Flügel"}, "windows": {"Flügel 0", "Flügel 1"}} {
		both, left := nativePorts(goos, labels), nativePorts(goos, labels[:1])[0]
		if both[0].id == both[1].id || !slices.Equal(namesOf(both), []string{"Flügel #1", "Flügel #2"}) {
			t.Errorf("%s: %v", goos, both)
		}
		if left.name != "Flügel" || left.id == both[0].id || left.id == both[1].id {
			t.Errorf("%s: %v is left of %v", goos, left, both)
		}
	}
}

func TestCoreMIDIIsGivenOnlyASCII(t *testing.T) {
	if name := inputName("darwin", port{name: "Flügel"}); name != PortName {
		t.Error(name)
	}
}

func TestServiceRunsOnAfterItsStartOrReportsWhyNot(t *testing.T) {
	serving, refused := make(chan struct{}), errors.New("refused")
	if err := onOwnThread(func() error { return refused }, func() { t.Error("it serves") }); !errors.Is(err, refused) {
		t.Error(err)
	}
	if err := onOwnThread(func() error { return nil }, func() { serving <- struct{}{} }); err != nil {
		t.Fatal(err)
	}
	<-serving
}
