package program

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// pack builds the guest's disk from a folder: each program with its libraries, and the kernel's sound modules.
const pack = `set -e
mkdir -p root/bin root/modules root/usr/share
cc -O1 -o keyboard "$TESTDATA/keyboard.c" -lasound
for program in "$PROGRAM" ./keyboard $(command -v aplaymidi) $(command -v busybox); do
	cp "$program" root/bin/
	for library in $(ldd "$program" | grep -o '/[^ ]*'); do cp -L --parents "$library" root/; done
done
cp -r /usr/share/alsa root/usr/share/
cp "$GUEST"/*.ko root/modules/
install "$TESTDATA/guest-init" root/init
(cd root && find . | cpio --quiet -o -H newc) >initrd
timeout 500 qemu-system-x86_64 -nic none -m 1024 -smp 2 -display none -no-reboot -kernel "$GUEST/vmlinuz" -initrd initrd \
	-append 'console=ttyS0 quiet panic=-1' -serial stdio -serial file:out.tgz </dev/null
tar xzf out.tgz`

func TestALSAKeyboardsAndVirtualPortInAGuest(t *testing.T) {
	guest, _ := filepath.Abs("../../bin/guest")
	if _, err := os.Stat(guest + "/vmlinuz"); err != nil && os.Getenv("ALIQUOT_TEST_ALL") == "" {
		t.Skip("scripts/guest fetches the kernel for this test")
	}
	need(t, "qemu-system-x86_64")
	h := newHome(t)
	// An emulated processor is slow, so it plays one short sample.
	pianotest.Write(t, h.dir, "root/notes/a.sfz", "<region> sample=a.wav pitch_keycenter=69")
	pianotest.Save(t, h.path("root/notes/a.wav"), pianotest.New(t, "preset=grand").Note(69, 100, 2))
	h.song("root/song.mid", score{}.On(0, 57, 100).Off(2, 57).On(3, 64, 100).Off(5, 64))
	testdata, _ := filepath.Abs("testdata")
	run := exec.Command("sh", "-c", pack)
	run.Dir, run.Env = h.dir, append(h.env, "TESTDATA="+testdata, "GUEST="+guest, "PROGRAM="+program)
	if out, err := run.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}

	var played []string
	for _, e := range h.takes()[0].Events {
		played = append(played, fmt.Sprintf("%x", []byte{e.Status, e.Data1, e.Data2}))
	}
	// The song, once; a keyboard that is unplugged; the same again; and one that stops sensing.
	if got, want := strings.Join(played, " "), "903964 803940 904064 804040 b0407f 904864 804840 b07900 904a64 804a10 904c64 804c40 904d64 804d10"; got != want {
		t.Errorf("it heard\n%s, want\n%s", got, want)
	}
	messages, _ := os.ReadFile(h.path("messages"))
	within(t, "connections", float64(strings.Count(string(messages), "listening to MIDI port Keys")), 2, 2)
	sound, notes := h.sound("live.wav").FromOnset(), []int{}
	for from, last := 0.0, 0; from < sound.Seconds(); from += 0.07 {
		note := 0
		if part := sound.Cut(from, from+0.15); part.LevelDB(0, 0.15) > -55 {
			note = part.Pitch(0).Note
		}
		// A window that holds only the edge of a note has no pitch, so two must agree.
		if note != 0 && note == last && (len(notes) == 0 || notes[len(notes)-1] != note) {
			notes = append(notes, note)
		}
		last = note
	}
	if !strings.HasPrefix(fmt.Sprint(notes), "[57 64 72 74 76") {
		t.Errorf("it sounded %v", notes)
	}
}
