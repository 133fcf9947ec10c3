"""What any service needs: the database, people, projects, the audit log and jobs."""
