/** Progress shows as each chunk arrives, so chunks are sized to take about a second. */

export const FIRST_CHUNK_BYTES = 32 * 2 ** 10;
const LARGEST_CHUNK_BYTES = 4 * 2 ** 20;
const WANTED_MILLISECONDS = 1000;
const MOST_GROWTH = 4;

export function nextChunkBytes(bytes: number, milliseconds: number): number {
  const factor = Math.min(WANTED_MILLISECONDS / milliseconds, MOST_GROWTH);
  return Math.round(Math.min(Math.max(bytes * factor, FIRST_CHUNK_BYTES), LARGEST_CHUNK_BYTES));
}
