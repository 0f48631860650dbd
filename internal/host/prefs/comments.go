package prefs

import (
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// entry is a key or a table's heading, with the player's comments on it.
type entry struct {
	name   string
	line   int
	above  []string
	beside string
}

// entriesOf lists a document's entries. The last has no name, and holds the comments at the end.
func entriesOf(source string) (entries []entry) {
	parser := unstable.Parser{KeepComments: true}
	parser.Reset([]byte(source))
	var next entry
	for section := ""; parser.NextExpression(); {
		node := parser.Expression()
		next.above = append(next.above, commentsIn(node)...)
		if node.Kind == unstable.Comment {
			continue
		}
		for keys := node.Key(); keys.Next(); {
			next.name += string(keys.Node().Data) + "."
			next.line = parser.Shape(keys.Node().Raw).Start.Line
		}
		if node.Kind == unstable.KeyValue {
			next.name = section + next.name
		} else {
			section = next.name
		}
		if node.Next() != nil {
			next.beside = strings.TrimSpace(string(node.Next().Data))
		}
		entries = append(entries, next)
		next = entry{}
	}
	return append(entries, next)
}

func commentsIn(node *unstable.Node) (comments []string) {
	if node.Kind == unstable.Comment {
		comments = append(comments, strings.TrimSpace(string(node.Data)))
	}
	for children := node.Children(); children.Next(); {
		comments = append(comments, commentsIn(children.Node())...)
	}
	return comments
}

// withComments gives a document, which has one entry to a line, the comments of the one that it replaces.
// Those whose entry has gone are put at the end.
func withComments(document, replaced string) string {
	lines := strings.Split(strings.TrimSuffix(document, "\n"), "\n")
	places := map[string]int{}
	for _, e := range entriesOf(document) {
		places[e.name] = e.line
	}
	for _, e := range entriesOf(replaced) {
		line := places[e.name]
		if line > 0 {
			lines[line-1] = strings.Join(append(e.above, strings.TrimSpace(lines[line-1]+" "+e.beside)), "\n")
			continue
		}
		lines = append(lines, e.above...)
		if e.beside != "" {
			lines = append(lines, e.beside)
		}
	}
	return strings.Join(lines, "\n") + "\n"
}
