import { ChevronLeft, ChevronRight } from "lucide-react";
import { type Key, type ReactNode, useState } from "react";
import { Button } from "./Button";
import { formatCount } from "./format";

export interface Column<Row> {
  header: string;
  cell: (row: Row) => ReactNode;
  /** Aligns to the right, with digits of equal width. */
  numeric?: boolean;
  /** A column of buttons, whose header only screen readers need. */
  actions?: boolean;
}

interface TableProps<Row> {
  /** Names the table for screen readers. */
  label: string;
  columns: readonly Column<Row>[];
  rows: readonly Row[];
  rowKey: (row: Row, index: number) => Key;
  /** Stands in for a table without rows. */
  empty?: ReactNode;
  /** Shows this many rows at a time, with a pager. */
  pageSize?: number;
}

export function Table<Row>({ rows, empty, pageSize, ...table }: TableProps<Row>) {
  const [wanted, setWanted] = useState(0);
  if (rows.length === 0 && empty) return empty;
  if (!pageSize) return <Rows {...table} rows={rows} />;
  // The rows may have become fewer since the page was turned.
  const offset = wanted < rows.length ? wanted : 0;
  return (
    <>
      <Rows {...table} rows={rows.slice(offset, offset + pageSize)} />
      <Pager offset={offset} limit={pageSize} total={rows.length} onChange={setWanted} />
    </>
  );
}

function Rows<Row>({ label, columns, rows, rowKey }: TableProps<Row>) {
  const alignment = (column: Column<Row>) =>
    column.numeric || column.actions ? "align-right" : undefined;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll it
    <section className="table" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column.header} scope="col" className={alignment(column)}>
                <span className={column.actions ? "visually-hidden" : undefined}>
                  {column.header}
                </span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={rowKey(row, index)}>
              {columns.map((column) => (
                <td key={column.header} className={alignment(column)}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

interface PagerProps {
  offset: number;
  limit: number;
  total: number;
  onChange: (offset: number) => void;
}

/** Shows nothing while all rows fit on one page. */
export function Pager({ offset, limit, total, onChange }: PagerProps) {
  if (total <= limit && offset === 0) return null;
  const stop = Math.min(offset + limit, total);
  return (
    <div className="row pager">
      <span className="muted">
        {formatCount(offset + 1)}–{formatCount(stop)} of {formatCount(total)}
      </span>
      <Button
        small
        icon={ChevronLeft}
        aria-label="Previous page"
        disabled={offset === 0}
        onClick={() => onChange(Math.max(offset - limit, 0))}
      />
      <Button
        small
        icon={ChevronRight}
        aria-label="Next page"
        disabled={stop >= total}
        onClick={() => onChange(stop)}
      />
    </div>
  );
}
