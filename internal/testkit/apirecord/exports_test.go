package apirecord

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/headstart/headstart/internal/testkit/testenv"
)

const module = "github.com/headstart/headstart/"

// Every package that another module can import is found here, so a new one cannot
// become public unnoticed.
func TestExportsAreOnRecord(t *testing.T) {
	listing, err := exec.Command(testenv.Tool(t, "go"), "list", "-export", "-f", "{{.ImportPath}} {{.Name}} {{.Export}}", module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	var features []string
	for line := range strings.Lines(string(listing)) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), " ", 3)
		path, name, compiled := fields[0], fields[1], fields[2]
		if name == "main" || strings.Contains(path, "/internal/") {
			continue
		}
		open := func(string) (io.ReadCloser, error) { return os.Open(compiled) }
		pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", open).Import(path)
		if err != nil {
			t.Fatal(err)
		}
		features = append(features, exports(pkg)...)
	}
	Check(t, "go", features)
}

// exports lists what a program can depend on. The names of parameters are not among it.
func exports(pkg *types.Package) []string {
	var features []string
	for _, name := range pkg.Scope().Names() {
		object, name := pkg.Scope().Lookup(name), pkg.Name()+"."+name
		if !object.Exported() {
			continue
		}
		switch object := object.(type) {
		case *types.Const:
			features = append(features, fmt.Sprintf("%s const %s = %s", name, spell(object.Type()), object.Val()))
		case *types.TypeName:
			if object.IsAlias() {
				features = append(features, name+" type = "+types.TypeString(types.Unalias(object.Type()), nil))
				continue
			}
			features = append(features, typeFeatures(name, object.Type().(*types.Named))...)
		default:
			features = append(features, name+" "+spell(object.Type()))
		}
	}
	return features
}

func typeFeatures(name string, t *types.Named) []string {
	declared := name + " type" + spellTypeParams(t.TypeParams())
	var features []string
	switch underlying := t.Underlying().(type) {
	case *types.Interface:
		// On one line, since a further method would break those who implement it.
		var methods []string
		for method := range underlying.Methods() {
			methods = append(methods, method.Name()+" "+spell(method.Type()))
		}
		return []string{declared + " interface{" + strings.Join(methods, "; ") + "}"}
	case *types.Struct:
		features = append(features, declared+" struct")
		for field := range underlying.Fields() {
			if field.Exported() {
				features = append(features, name+"."+field.Name()+" field "+spell(field.Type()))
			}
		}
		if allPublic := len(features) == 1+underlying.NumFields(); allPublic && types.Comparable(t) {
			features = append(features, name+" is comparable")
		}
	default:
		features = append(features, declared+" "+spell(underlying))
	}
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if !method.Obj().Exported() {
			continue
		}
		receiver := " on a pointer"
		if types.NewMethodSet(t).Lookup(nil, method.Obj().Name()) != nil {
			receiver = ""
		}
		features = append(features, name+"."+method.Obj().Name()+" "+spell(method.Obj().Type())+receiver)
	}
	return features
}

func spell(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, (*types.Package).Name)
	}
	unnamed := func(tuple *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range tuple.Variables() {
			vars = append(vars, types.NewParam(token.NoPos, nil, "", v.Type()))
		}
		return types.NewTuple(vars...)
	}
	plain := types.NewSignatureType(nil, nil, nil, unnamed(signature.Params()), unnamed(signature.Results()), signature.Variadic())
	return "func" + spellTypeParams(signature.TypeParams()) + strings.TrimPrefix(types.TypeString(plain, (*types.Package).Name), "func")
}

func spellTypeParams(params *types.TypeParamList) string {
	var spelled []string
	for param := range params.TypeParams() {
		spelled = append(spelled, param.Obj().Name()+" "+spell(param.Constraint()))
	}
	if spelled == nil {
		return ""
	}
	return "[" + strings.Join(spelled, ", ") + "]"
}
