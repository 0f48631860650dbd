package release

import (
	"go/types"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

const module = "github.com/aliquot-piano/aliquot/"

var loadAll = sync.OnceValues(func() ([]*packages.Package, error) {
	all, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedImports | packages.NeedTypes}, module+"...")
	return slices.DeleteFunc(all, func(p *packages.Package) bool { return folder(p.PkgPath) == "test" || folder(p.PkgPath) == "examples" }), err
})

// folder is the box of the diagram that a package lies in.
func folder(path string) string {
	first, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(path, module), "internal/"), "/")
	return first
}

func TestDiagramIsTheImportGraph(t *testing.T) {
	pianotest.Long(t)
	all, err := loadAll()
	must(t, err)
	imports := map[string]map[string]bool{}
	for _, p := range all {
		from := folder(p.PkgPath)
		for path := range p.Imports {
			if imports[from] == nil {
				imports[from] = map[string]bool{}
			}
			if strings.HasPrefix(path, module) && folder(path) != from {
				imports[from][folder(path)] = true
			}
		}
	}
	var reaches func(from, to string, steps int) bool
	reaches = func(from, to string, steps int) bool {
		if steps > len(imports) {
			t.Fatalf("imports go round in a circle through %s", from)
		}
		return slices.ContainsFunc(slices.Collect(maps.Keys(imports[from])), func(next string) bool {
			return next == to && steps > 0 || reaches(next, to, steps+1)
		})
	}
	var want, drawn []string
	for from := range imports {
		for to := range imports[from] {
			if !reaches(from, to, 0) { // an arrow that others imply is not drawn
				want = append(want, from+" --> "+to)
			}
		}
	}
	page, err := os.ReadFile("../../docs/architecture.md")
	must(t, err)
	for _, line := range regexp.MustCompile(`(\w+) --> ([\w &]+)`).FindAllStringSubmatch(string(page), -1) {
		for to := range strings.SplitSeq(line[2], " & ") {
			drawn = append(drawn, line[1]+" --> "+to)
		}
	}
	if slices.Sort(want); !slices.Equal(want, slices.Sorted(slices.Values(drawn))) {
		t.Errorf("the diagram should have these arrows:\n%s", strings.Join(want, "\n"))
	}
}

// A caller outside the module cannot name an internal type. The signatures that had one when they were released are listed, and stay.
func TestNoNewSignatureHasAnInternalType(t *testing.T) {
	pianotest.Long(t)
	all, err := loadAll()
	must(t, err)
	listed, err := os.ReadFile("testdata/97ecc96/internal-types.txt")
	must(t, err)
	check := func(name string, o types.Object) {
		of := o.Type()
		if _, isType := o.(*types.TypeName); isType {
			if of = types.Unalias(of); of == o.Type() {
				return
			}
		}
		if o.Exported() && strings.Contains(of.String(), "/internal/") && !slices.Contains(strings.Fields(string(listed)), name) {
			t.Errorf("%s has an internal type: %s", name, of)
		}
	}
	for _, p := range all {
		if strings.Contains(p.PkgPath, "/internal/") || p.Name == "main" {
			continue
		}
		for _, name := range p.Types.Scope().Names() {
			o, prefix := p.Types.Scope().Lookup(name), p.Name+"."+name
			check(prefix, o)
			named, ok := o.Type().(*types.Named)
			if _, isType := o.(*types.TypeName); !ok || !isType || !o.Exported() {
				continue
			}
			for method := range types.NewMethodSet(types.NewPointer(named)).Methods() {
				check(prefix+"."+method.Obj().Name(), method.Obj())
			}
			switch inner := named.Underlying().(type) {
			case *types.Struct:
				for field := range inner.Fields() {
					check(prefix+"."+field.Name(), field)
				}
			case *types.Interface:
				for method := range inner.Methods() {
					check(prefix+"."+method.Name(), method)
				}
			}
		}
	}
}
