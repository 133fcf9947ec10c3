/** Reads the safetensors layout in which the server sends arrays. */

interface Entry {
  shape: number[];
  data_offsets: [number, number];
}

export interface Tensors {
  metadata: Record<string, string>;
  tensor(name: string): { shape: number[]; bytes: ArrayBuffer };
}

const LENGTH_BYTES = 8;

export function readTensors(buffer: ArrayBuffer): Tensors {
  const headerBytes = Number(new DataView(buffer).getBigUint64(0, true));
  const text = new TextDecoder().decode(new Uint8Array(buffer, LENGTH_BYTES, headerBytes));
  const header = JSON.parse(text);
  const dataStart = LENGTH_BYTES + headerBytes;
  return {
    metadata: header.__metadata__ ?? {},
    tensor(name) {
      const { shape, data_offsets: offsets }: Entry = header[name];
      return { shape, bytes: buffer.slice(dataStart + offsets[0], dataStart + offsets[1]) };
    },
  };
}
