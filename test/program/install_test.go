package program

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestInstalledProgramPlaysTheDemo(t *testing.T) {
	need(t, "dpkg-deb")
	checkout, _ := filepath.Abs("../..")
	h := newHome(t)
	install := exec.Command("sh", "-ec", `
		make -C "$CHECKOUT" deb DIST="$PWD" && dpkg-deb -x ./*.deb deb
		make -C "$CHECKOUT" install PREFIX="$PWD/prefix"
		git clone -q "file://$CHECKOUT" clone && cd clone && GOBIN="$PWD/../gobin" go install ./cmd/aliquot && cd .. && rm -rf clone`)
	install.Dir, install.Env = h.dir, append(os.Environ(), "CHECKOUT="+checkout)
	if out, err := install.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for _, installed := range []string{"deb/usr/bin/aliquot", "prefix/bin/aliquot", "gobin/aliquot"} {
		h.start(h.path(installed), "--demo", "--audio", "null", "--midi", "none", "--record", "demo.wav", "--duration", "2s").finish()
		within(t, installed+": peak", h.sound("demo.wav").Peak(), 0.01, 0.9)
	}
	for _, file := range []string{"share/man/man1/aliquot.1.gz", "share/bash-completion/completions/aliquot", "lib/systemd/user/aliquot.service",
		"lib/lv2/Aliquot.lv2/aliquot-engine", "lib/clap/Aliquot.clap/Aliquot.clap", "lib/vst3/Aliquot.vst3/Contents"} {
		_, err := os.Stat(h.path("deb/usr/" + file))
		must(t, err)
	}
	h.env = append(h.env, "LV2_PATH="+h.path("deb/usr/lib/lv2"))
	h.run("render", h.song("a.mid", score{}.On(0.1, 57, 100).Off(0.7, 57)), "-o", "a.wav", "--plugin", "Aliquot")
	wantPitch(t, h.sound("a.wav"), 0.15, 0.7, 57)
	h.env = append(h.env, "COMP_LINE=aliquot render --preset up")
	if got := strings.TrimSpace(h.run().stdout.String()); got != "upright" {
		t.Errorf("the completion is %q", got)
	}
}
