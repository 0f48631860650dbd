package panel

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestPresetsScalesAndRoomsAreUploadedAndFound(t *testing.T) {
	p := start(t)
	click := analysis.Sound{Rate: 48000, Left: make([]float32, 4800), Right: make([]float32, 4800)}
	click.Left[0] = 0.5
	room, err := os.ReadFile(pianotest.Save(t, filepath.Join(t.TempDir(), "a.wav"), click))
	must(t, err)
	const (
		scale     = "x\n1\n100.0\n"
		travelled = "base = 'plain'\n[tuning]\nscala = 'C:\\Users\\me\\Mean tone.scl'\n"
		upload    = "POST /api/presets/upload?name="
		file      = "POST /api/files?kind="
	)
	for _, c := range []struct {
		route, body string
		code        int
		says        string
	}{
		{"GET /api/presets", "", 200, `[{"name":"concert","group":"Grands"`},
		{upload + "Bach,+415.toml", travelled, 400, "needs the file Mean tone.scl"},
		{file + "scala&name=Mean+tone.SCL", scale, 200, `Mean tone.scl"`}, {file + "scala&name=Mean+tone.scl", scale, 200, `Mean tone.scl"`},
		{upload + "Bach,+415.toml", travelled, 200, `{"name":"Bach, 415"}`}, {upload + "bach,+415", travelled, 409, "already"},
		{upload + "bach,+415&overwrite=true", travelled, 200, `{"name":"Bach, 415"}`}, {"POST /api/preset", `{"name": "Bach, 415"}`, 200, "{}"},
		{"GET /api/presets/file?name=Bach,+415", "", 200, "Mean tone.scl"}, {"GET /api/presets/file?name=../programs", "", 404, "no preset"},
		{upload + "big", strings.Repeat("#", 4<<20+1), 413, "4 MB"}, {upload + "../up", travelled, 400, "dot or a slash"},
		{file + "scala&name=Mean+tone.scl", "x\n1\n50.0\n", 200, `Mean tone 2.scl"`}, {"POST /api/params", `{"tuning.scala": "Mean tone 2.scl"}`, 200, "{}"},
		{file + "scala&name=bad.scl", "x\n1\nla\n", 400, "bad.scl cannot be used as a Scala scale: line 3"}, {file + "scala&name=a.txt", scale, 400, ".scl"},
		{file + "scala&name=../a.scl", scale, 400, "dot or a slash"}, {file + "scala&name=a.scl", strings.Repeat("!", 1<<20+1), 413, "1 MB"},
		{file + "kbm&name=a.kbm", "0\n0\n127\n60\n69\n440\n0\n", 200, "a.kbm"}, {file + "sfz&name=a.sfz", "", 400, "scala, kbm or room"},
		{file + "room&name=bad.wav", "la la", 400, "bad.wav cannot be used as a room"}, {file + "room&name=hall.wav", string(room), 200, "hall.wav"},
		{"POST /api/params", `{"room.file": "hall.wav"}`, 200, "{}"},
	} {
		code, text := p.ask(t, c.route, c.body)
		if code != c.code || !strings.Contains(text, c.says) {
			t.Errorf("%s %.60q: %d %.200s", c.route, c.body, code, text)
		}
	}
	var dirs map[string]string
	_, text := p.ask(t, "GET /api/folders", "")
	must(t, json.Unmarshal([]byte(text), &dirs))
	for kind, want := range map[string]int{"presets": 1, "trash": 1, "scala": 3, "kbm": 3, "room": 1, "samples": 0} {
		files, err := os.ReadDir(dirs[kind])
		if err != nil || len(files) != want {
			t.Errorf("the folder for %s has %v (%v)", kind, files, err)
		}
	}
	for _, route := range []string{"GET /api/presets", "GET /api/presets/file?name=plain", "GET /api/folders", upload + "x", file + "scala&name=x.scl"} {
		method, path, _ := strings.Cut(route, " /")
		request, err := http.NewRequest(method, p.Link+path, strings.NewReader(scale))
		must(t, err)
		request.Header.Set("Origin", "http://other.example")
		response, err := http.DefaultClient.Do(request)
		must(t, err)
		must(t, response.Body.Close())
		if response.StatusCode != http.StatusForbidden {
			t.Errorf("%s from another site gets %d", route, response.StatusCode)
		}
	}
}
