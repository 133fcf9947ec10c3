import { type ReactNode, useEffect } from "react";

interface HeadedProps {
  title: string;
  description?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · Hamlet`;
  }, [title]);
}

/** A page below the top bar. A wide one uses the whole screen, for traces. */
export function Page(props: HeadedProps & { width?: "narrow" | "normal" | "wide" }) {
  const { title, description, actions, children, width = "normal" } = props;
  useTitle(title);
  return (
    <main className={`page page-${width}`}>
      <header className="heading">
        <div>
          <h1>{title}</h1>
          {description && <p>{description}</p>}
        </div>
        {actions && <div className="row">{actions}</div>}
      </header>
      {children}
    </main>
  );
}

export function Card({ title, description, actions, children }: Partial<HeadedProps>) {
  return (
    <section className="card">
      {title && (
        <header className="heading">
          <div>
            <h2>{title}</h2>
            {description && <p>{description}</p>}
          </div>
          {actions && <div className="row">{actions}</div>}
        </header>
      )}
      {children}
    </section>
  );
}

/** A framed picture, such as a sequence's thumbnail. The parts of its caption are spread out. */
export function Tile({ caption, children }: { caption: ReactNode; children: ReactNode }) {
  return (
    <figure className="tile">
      {children}
      <figcaption className="spread">{caption}</figcaption>
    </figure>
  );
}

/** A row of `Stat`s. */
export function Stats({ children }: { children: ReactNode }) {
  return <dl className="stats">{children}</dl>;
}

export function Stat(props: { label: string; value: ReactNode; hint?: ReactNode }) {
  return (
    <div>
      <dt>{props.label}</dt>
      <dd className="stat-value">{props.value}</dd>
      {props.hint && <dd className="stat-hint">{props.hint}</dd>}
    </div>
  );
}

/** Names with their values, in two columns. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }) {
  return (
    <dl className="facts">
      {Object.entries(facts).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Disclosure(props: { summary: string; open?: boolean; children: ReactNode }) {
  return (
    <details className="disclosure" open={props.open}>
      <summary>{props.summary}</summary>
      <div className="stack">{props.children}</div>
    </details>
  );
}
