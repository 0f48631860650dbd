package program

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestAnEarlierRecordingIsNeverLost(t *testing.T) {
	h := newHome(t)
	const earlier = "the earlier recording"
	pianotest.Write(t, h.dir, "song.wav", earlier)
	holdsEarlier := func(name string) bool {
		data, err := os.ReadFile(h.path(name))
		return err == nil && string(data) == earlier
	}
	record := []string{"--audio=null", "--midi=none", "--demo", "--preset=grand", "--duration=300ms", "--record=song.wav"}
	for _, mistake := range []string{
		"--learn=room.levl", "--learn=64=room.level", "--loop=5", "--loop=a-b", "--mute=99", "--from=99:00", "--from=x",
		"--tempo=1", "--metronome=1", "--beats=0", "--set=room.levl=1", "--rate=1", "--buffer=1", "--voice=none", "--samples=gone.sfz",
	} {
		if h.start(program, slices.Concat(record, []string{"--learn=74=room.level", mistake})...).Wait() == nil {
			t.Errorf("%s was accepted", mistake)
		}
		sounds, err := filepath.Glob(h.path("*.wav"))
		must(t, err)
		if len(sounds) != 1 || !holdsEarlier("song.wav") {
			t.Fatalf("%s touched the recording, and left %v", mistake, sounds)
		}
	}
	h.run(record...).says("the earlier song.wav is now song-1.wav")
	h.run(record...).says("the earlier song.wav is now song-2.wav")
	if !holdsEarlier("song-1.wav") || holdsEarlier("song.wav") {
		t.Error("the earlier recording was not moved aside")
	}
}
