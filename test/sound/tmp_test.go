package sound
import ("testing";"fmt";"github.com/aliquot-piano/aliquot/test/pianotest")
func TestTmp(t *testing.T){
 a,b:=pianotest.New(t,"preset=grand"),pianotest.New(t,"preset=grand","output.listening=mono")
 for n:=40;n<=108;n++{x,y:=a.Note(n,90,0.3),b.Note(n,90,0.3); fmt.Printf("%d:%.1f/%.1f ",n,x.LevelDB(0,.3),y.LevelDB(0,.3)-x.LevelDB(0,.3))}
}
