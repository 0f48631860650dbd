package pianotest

import (
	"os"
	"os/exec"
	"testing"
	"time"
)

// Need skips a test whose tool is missing, except in CI.
func Need(t testing.TB, tool string) string {
	t.Helper()
	path, err := exec.LookPath(tool)
	if err != nil && os.Getenv("ALIQUOT_TEST_ALL") != "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	return path
}

// Background starts a command, and returns what stops it. The end of the test does that too.
func Background(t testing.TB, command *exec.Cmd) (stop func()) {
	t.Helper()
	const patience = 5 * time.Second
	command.WaitDelay = patience
	Must(t, command.Start())
	stop = func() {
		_ = command.Process.Signal(os.Interrupt)
		defer time.AfterFunc(patience, func() { _ = command.Process.Kill() }).Stop()
		_ = command.Wait()
	}
	t.Cleanup(stop)
	return stop
}
