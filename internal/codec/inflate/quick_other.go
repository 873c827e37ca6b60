//go:build !amd64 || purego

package inflate

const useAssembly = false

func decodeQuickly(t *tables, out []byte, pos int, in []byte, bit int) (newPos, newBit int) {
	return decodeQuicklyGo(t, out, pos, in, bit)
}
