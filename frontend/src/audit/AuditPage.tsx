import { useInfiniteQuery } from "@tanstack/react-query";
import { SearchX } from "lucide-react";
import { useState } from "react";
import { api, bodyOf, type Schemas } from "../api/client";
import {
  Button,
  Card,
  type Column,
  capitalise,
  EmptyState,
  Form,
  formatDateTime,
  Loaded,
  type Option,
  Page,
  SelectField,
  Table,
  TextField,
} from "../ui";

type Entry = Schemas["AuditEntryOut"];

const PAGE_SIZE = 100;
const KINDS: Option<Entry["kind"] | "">[] = [
  { value: "", label: "Everything" },
  { value: "sign-in", label: "Sign-ins" },
  { value: "view", label: "Views of patient data" },
  { value: "export", label: "Exports" },
  { value: "admin", label: "Admin acts" },
];
const NO_FILTERS = {
  kind: "" as Entry["kind"] | "",
  user: "",
  project: "",
  patient: "",
  search: "",
  since: "",
  until: "",
};
type Filters = typeof NO_FILTERS;

const COLUMNS: Column<Entry>[] = [
  { header: "Time", cell: ({ time }) => formatDateTime(time) },
  { header: "User", cell: ({ user }) => user },
  { header: "Act", cell: ({ act }) => capitalise(act.replaceAll("_", " ")) },
  { header: "Project", cell: ({ project }) => project },
  {
    header: "Patient",
    cell: (entry) => (entry.patient_erased ? <span className="muted">Erased</span> : entry.patient),
  },
  { header: "Detail", cell: ({ detail }) => detail },
  { header: "From", cell: ({ origin }) => origin },
];

function queryOf({ kind, since, until, ...words }: Filters) {
  return {
    ...words,
    kind: kind || undefined,
    since: since ? new Date(`${since}T00:00`).toISOString() : undefined,
    until: until ? new Date(`${until}T24:00`).toISOString() : undefined,
  };
}

function SearchForm({ onSearch }: { onSearch: (filters: Filters) => void }) {
  const [filters, setFilters] = useState(NO_FILTERS);
  const field = <Name extends keyof Filters>(name: Name) => ({
    value: filters[name],
    onChange: (value: Filters[Name]) => setFilters({ ...filters, [name]: value }),
  });
  return (
    <Form
      onSubmit={() => onSearch(filters)}
      actions={
        <Button type="submit" variant="primary">
          Search
        </Button>
      }
    >
      <div className="field-grid">
        <SelectField label="Show" options={KINDS} {...field("kind")} />
        <TextField label="User" {...field("user")} />
        <TextField label="Project" {...field("project")} />
        <TextField label="Patient’s code" {...field("patient")} />
      </div>
      <div className="field-grid">
        <TextField label="Act, detail or address" {...field("search")} />
        <TextField label="First day" type="date" max="9999-12-30" {...field("since")} />
        <TextField label="Last day" type="date" max="9999-12-30" {...field("until")} />
      </div>
    </Form>
  );
}

export function AuditPage() {
  const [filters, setFilters] = useState(NO_FILTERS);
  const log = useInfiniteQuery({
    queryKey: ["audit", filters],
    queryFn: ({ pageParam: before }) => {
      const query = { ...queryOf(filters), before, limit: PAGE_SIZE };
      return bodyOf(api.GET("/api/v1/audit", { params: { query } }));
    },
    initialPageParam: undefined as number | undefined,
    getNextPageParam: (entries) => entries[PAGE_SIZE - 1]?.id,
  });
  return (
    <Page
      title="Audit log"
      description="One user’s views of one patient are logged once in ten minutes."
    >
      <Card>
        <SearchForm onSearch={(next) => (next === filters ? log.refetch() : setFilters(next))} />
      </Card>
      <Card>
        <Loaded query={log}>
          {({ pages }) => (
            <Table
              label="Audit log"
              columns={COLUMNS}
              rows={pages.flat()}
              rowKey={({ id }) => id}
              empty={
                <EmptyState icon={SearchX} title="No entry matches">
                  Names and codes must be written in full.
                </EmptyState>
              }
            />
          )}
        </Loaded>
        {log.hasNextPage && (
          <Button busy={log.isFetchingNextPage} onClick={() => log.fetchNextPage()}>
            Show older entries
          </Button>
        )}
      </Card>
    </Page>
  );
}
