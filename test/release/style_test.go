package release

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// hidesStatement reports whether an if header does more than get an error or an ok to test.
// It may declare the other results of the same call or look-up beside them.
func hidesStatement(s *ast.IfStmt) bool {
	assignment, ok := s.Init.(*ast.AssignStmt)
	if !ok {
		return s.Init != nil
	}
	tested := false
	for _, target := range assignment.Lhs {
		name, ok := target.(*ast.Ident)
		switch {
		case !ok:
			return true
		case name.Name == "ok" || strings.HasSuffix(strings.ToLower(name.Name), "err"):
			tested = true
		case name.Name != "_" && assignment.Tok != token.DEFINE:
			return true
		}
	}
	return !tested
}

// hiddenStatements lists the places of such headers in the source of a file.
func hiddenStatements(t *testing.T, path, source string) (places []string) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, source, parser.SkipObjectResolution)
	must(t, err)
	for node := range ast.Preorder(file) {
		if s, ok := node.(*ast.IfStmt); ok && hidesStatement(s) {
			places = append(places, files.Position(s.Pos()).String())
		}
	}
	return places
}

func TestHiddenStatementsAreRecognised(t *testing.T) {
	for header, want := range map[string]int{
		"x > 0": 0, "err := f(); err != nil": 0, "_, err = f(); err != nil": 0, "x, ok := m[k]; ok": 0,
		"x := f(); x > 0": 1, "k.wait = 1; b": 1, "x, err = f(); err != nil": 1, "x++; b": 1, "b {} else if x = 1; b": 1,
	} {
		got := len(hiddenStatements(t, "", "package p; func _() { if "+header+" {} }"))
		if got != want {
			t.Errorf("if %s: counted %d, want %d", header, got, want)
		}
	}
}

func TestFewIfHeadersHideAStatement(t *testing.T) {
	const root, most = "../..", 10
	var places []string
	must(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == root {
			return err
		}
		name := entry.Name()
		if entry.IsDir() && (name[0] == '.' || name == "testdata" || name == "bin" || name == "node_modules") {
			return filepath.SkipDir
		}
		if strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") {
			source, err := os.ReadFile(path)
			must(t, err)
			places = append(places, hiddenStatements(t, path, string(source))...)
		}
		return nil
	}))
	if len(places) > most {
		t.Errorf("%d if headers hide a statement, and at most %d may; move each to a line of its own:\n%s", len(places), most, strings.Join(places, "\n"))
	}
}
