/** The files that a user picked or dropped, with their places in any folders. */

export interface ChosenFile {
  /** Relative, with "/" between folders. */
  path: string;
  file: File;
}

/** Hidden files include version control and the "._" twins that macOS leaves on shared drives. */
function isHidden(name: string): boolean {
  return name.startsWith(".");
}

export function pickedFiles(files: File[]): ChosenFile[] {
  return files
    .map((file) => ({ path: file.webkitRelativePath || file.name, file }))
    .filter(({ path }) => !path.split("/").some(isHidden));
}

async function* entriesOf(folder: FileSystemDirectoryEntry): AsyncGenerator<FileSystemEntry> {
  const reader = folder.createReader();
  // A reader gives at most 100 entries at a time.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    );
    if (batch.length === 0) return;
    yield* batch;
  }
}

async function* filesUnder(entry: FileSystemEntry): AsyncGenerator<ChosenFile> {
  if (isHidden(entry.name)) return;
  if (entry.isDirectory) {
    for await (const child of entriesOf(entry as FileSystemDirectoryEntry))
      yield* filesUnder(child);
  } else {
    const file = await new Promise<File>((resolve, reject) =>
      (entry as FileSystemFileEntry).file(resolve, reject),
    );
    yield { path: entry.fullPath.slice(1), file };
  }
}

export async function droppedFiles(drop: DataTransfer): Promise<ChosenFile[]> {
  // The browser empties the drop as soon as its handler returns, so nothing is awaited before this.
  const entries = [...drop.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (entries.length === 0) return pickedFiles([...drop.files]);
  const chosen = [];
  for (const entry of entries) {
    for await (const file of filesUnder(entry)) chosen.push(file);
  }
  return chosen;
}
