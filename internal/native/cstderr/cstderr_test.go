//go:build unix

package cstderr

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func TestChatterIsHiddenAndACrashIsNot(t *testing.T) {
	if os.Getenv("HUSH_CHILD") != "" {
		Detach()
		Hide()
		_, _ = unix.Write(2, []byte("babble"))
		panic("a fault")
	}
	child := exec.Command(os.Args[0], "-test.run", t.Name())
	child.Env = append(os.Environ(), "HUSH_CHILD=1", "ALIQUOT_DEBUG=")
	if out, _ := child.CombinedOutput(); strings.Contains(string(out), "babble") || !strings.Contains(string(out), "a fault") {
		t.Errorf("it said:\n%s", out)
	}
}
