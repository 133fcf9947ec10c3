/** Sends files chunk by chunk. It lives outside React, so an upload goes on while other pages show. */

import { useSyncExternalStore } from "react";
import { noteActivity } from "../api/attendance";
import { ApiError, api, binaryBody, bodyOf, errorMessage, type Schemas } from "../api/client";
import { refresh } from "../api/queries";
import type { ChosenFile } from "./chosenFiles";
import { FIRST_CHUNK_BYTES, nextChunkBytes } from "./chunkSize";

/** The path parameters that name an import. */
export interface ImportAddress {
  name: string;
  import_id: number;
}

export interface UploadStatus {
  active: boolean;
  path: string;
  /** How many files the server has yet to be told of. No byte is sent before it knows all. */
  unlisted: number;
  sentBytes: number;
  totalBytes: number;
  /** The server is out of reach, and the upload will go on when it is back. */
  waiting: boolean;
  problems: string[];
}

const LONGEST_WAIT_MILLISECONDS = 4000;
// What a proxy answers while the server behind it restarts.
const GATEWAY_STATUSES = [502, 503, 504];
const INVALID_INPUT = 422;
const IDLE: UploadStatus = {
  active: false,
  path: "",
  unlisted: 0,
  sentBytes: 0,
  totalBytes: 0,
  waiting: false,
  problems: [],
};

class UnreadableError extends Error {}

const uploaders = new Map<number, Uploader>();

function isPassing(error: unknown): boolean {
  return error instanceof ApiError
    ? GATEWAY_STATUSES.includes(error.status)
    : error instanceof TypeError;
}

async function readChunk(file: File, offset: number, bytes: number): Promise<ArrayBuffer> {
  try {
    return await file.slice(offset, offset + bytes).arrayBuffer();
  } catch {
    throw new UnreadableError("it cannot be read, and may have moved or changed. Choose it again.");
  }
}

class Uploader {
  status = IDLE;
  private readonly address: ImportAddress;
  private readonly listeners = new Set<() => void>();
  private queue: ChosenFile[] = [];
  private chunkBytes = FIRST_CHUNK_BYTES;
  private stopper = new AbortController();

  constructor(address: ImportAddress) {
    this.address = address;
  }

  subscribe = (listener: () => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  /** Files that have arrived in part before go on from where they stopped. */
  add(files: ChosenFile[]): void {
    this.queue = [...this.queue, ...files];
    const bytes = files.reduce((sum, { file }) => sum + file.size, 0);
    if (this.status.active) {
      this.update({ totalBytes: this.status.totalBytes + bytes });
      return;
    }
    this.update({ ...IDLE, active: true, totalBytes: bytes });
    void this.run();
  }

  stop(): void {
    this.queue = [];
    this.stopper.abort();
  }

  private async run(): Promise<void> {
    while (this.queue.length > 0) {
      this.stopper = new AbortController();
      await this.sendBatch(this.queue.splice(0)).catch((error) => {
        if (!this.stopper.signal.aborted) this.note(errorMessage(error));
      });
      await refresh();
    }
    this.update({ active: false });
  }

  /** All are announced first, so that after a break the server knows which are missing. */
  private async sendBatch(files: ChosenFile[]): Promise<void> {
    const announced = [];
    for (const [index, chosen] of files.entries()) {
      this.update({ unlisted: files.length - index });
      const upload = await this.announce(chosen).catch((error) => this.passOver(chosen, error));
      if (upload) announced.push({ chosen, upload });
    }
    this.update({ unlisted: 0 });
    await refresh();
    for (const { chosen, upload } of announced) {
      await this.send(chosen, upload).catch((error) => this.passOver(chosen, error));
    }
  }

  /** What is wrong with one file does not stop the rest. */
  private passOver({ path }: ChosenFile, error: unknown): undefined {
    const isRefused = error instanceof ApiError && error.status === INVALID_INPUT;
    if (!(isRefused || error instanceof UnreadableError)) throw error;
    this.note(`${path}: ${error.message}`);
  }

  private note(problem: string): void {
    this.update({ problems: [...this.status.problems, problem] });
  }

  private async announce({ path, file }: ChosenFile): Promise<Schemas["UploadOut"]> {
    const upload = await this.persist((signal) =>
      api.POST("/api/v1/projects/{name}/imports/{import_id}/uploads", {
        params: { path: this.address },
        body: { path, size: file.size, fingerprint: String(file.lastModified) },
        signal,
      }),
    );
    this.update({ path, sentBytes: this.status.sentBytes + upload.received });
    return upload;
  }

  private async send(chosen: ChosenFile, upload: Schemas["UploadOut"]): Promise<void> {
    const path = { ...this.address, upload_id: upload.id };
    let offset = upload.received;
    while (offset < upload.size) {
      // An upload of some GB takes longer than a sign-in may be idle.
      noteActivity();
      const chunk = await readChunk(chosen.file, offset, this.chunkBytes);
      const began = performance.now();
      const { received } = await this.persist((signal) =>
        api.PUT("/api/v1/projects/{name}/imports/{import_id}/uploads/{upload_id}", {
          params: { path, query: { offset } },
          ...binaryBody(chunk),
          signal,
        }),
      );
      // The short end of a file says little about the speed of the line.
      if (chunk.byteLength === this.chunkBytes) {
        this.chunkBytes = nextChunkBytes(chunk.byteLength, performance.now() - began);
      }
      this.update({ path: chosen.path, sentBytes: this.status.sentBytes + received - offset });
      offset = received;
    }
  }

  /** Repeats a request, which must be safe to repeat, for as long as the server is out of reach. */
  private async persist<Body>(request: (signal: AbortSignal) => Promise<{ data?: Body }>) {
    for (let wait = 500; ; wait = Math.min(2 * wait, LONGEST_WAIT_MILLISECONDS)) {
      try {
        const body = await bodyOf(request(this.stopper.signal));
        this.update({ waiting: false });
        return body;
      } catch (error) {
        if (!isPassing(error)) throw error;
        this.update({ waiting: true });
        await new Promise((resolve) => setTimeout(resolve, wait));
      }
    }
  }

  private update(change: Partial<UploadStatus>): void {
    this.status = { ...this.status, ...change };
    for (const listener of this.listeners) listener();
  }
}

export function uploaderFor(address: ImportAddress): Uploader {
  const uploader = uploaders.get(address.import_id) ?? new Uploader(address);
  uploaders.set(address.import_id, uploader);
  return uploader;
}

export function useUploadStatus(address: ImportAddress): UploadStatus {
  const uploader = uploaderFor(address);
  return useSyncExternalStore(uploader.subscribe, () => uploader.status);
}

window.addEventListener("beforeunload", (event) => {
  if ([...uploaders.values()].some(({ status }) => status.active)) event.preventDefault();
});
