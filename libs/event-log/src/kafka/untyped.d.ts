declare module 'lz4js' {
  export function decompress(frame: Uint8Array): Uint8Array;
  export function decompressBlock(
    from: Uint8Array,
    to: Uint8Array,
    fromAt: number,
    length: number,
    toAt: number,
  ): number;
  export function decompressBound(frame: Uint8Array): number;
}

declare module 'snappyjs' {
  export function uncompress(block: Uint8Array, lengthMax: number): Uint8Array;
}

// The insides of kafkajs, whose version is pinned for this reason.

declare module 'kafkajs/src/network/requestQueue' {
  export default class RequestQueue {
    readonly pending: readonly unknown[];
    scheduleCheckPendingRequests: (this: RequestQueue) => void;
  }
}

declare module 'kafkajs/src/protocol/decoder' {
  export default class Decoder {
    constructor(bytes: Buffer);
    readInt32(): number;
    readBytes(count: number): Buffer;
  }
}

declare module 'kafkajs/src/protocol/recordBatch/v0/decoder' {
  export default function decodeRecordBatch(
    decoder: import('kafkajs/src/protocol/decoder').default,
  ): Promise<{ records: { value: Buffer | null }[] }>;
}

declare module 'kafkajs/src/protocol/requests/listOffsets' {
  const listOffsets: { protocol: (version: object) => (request: { isolationLevel?: number }) => object };
  export default listOffsets;
}
