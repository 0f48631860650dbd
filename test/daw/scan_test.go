//go:build daw && linux

package daw

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

func TestScannersAcceptThePluginsAndStartNoEngine(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	h.run("", "cp", "-r", "--preserve=timestamps", bundles, "copy") // Ardour distrusts a scan from the same second as the file
	beside, _ := filepath.Glob(h.path("copy/Aliquot.*/aliquot-engine"))
	deep, _ := filepath.Glob(h.path("copy/Aliquot.vst3/Contents/*/aliquot-engine"))
	within(t, "engines", float64(len(beside)+len(deep)), 3, 3)
	for _, engine := range append(beside, deep...) { // each leaves a mark as it starts
		must(t, os.Rename(engine, engine+".real"))
		must(t, os.WriteFile(engine, fmt.Appendf(nil, "#!/bin/sh\n: >%q\nexec \"$0.real\" \"$@\"\n", h.path("started")), 0o755))
	}
	started := func() bool {
		_, err := os.Stat(h.path("started"))
		return err == nil
	}
	h.env = append(h.env, "LV2_PATH="+h.path("copy"))

	says(t, h.scanVST3(h.path("copy")), "Found Plugin: Aliquot")
	scanners, _ := filepath.Glob("/usr/lib/*/qtractor/qtractor_plugin_scan")
	if len(scanners) == 0 {
		t.Fatal("Qtractor is not installed")
	}
	says(t, h.run("CLAP:"+h.path("copy/Aliquot.clap/Aliquot.clap")+"\n", scanners[0]), "CLAP|Aliquot|0:2|1:0|")
	says(t, h.run("", program, "plugins"), uri)
	says(t, h.ardour(`list()`), "found LV2 Aliquot", "found VST3 Aliquot")
	if started() {
		t.Error("a scan has started an engine")
	}
	if h.ardour(`create("VST3", "Aliquot")`); !started() {
		t.Error("an engine leaves no mark, so this test shows nothing")
	}
}
