"""The floor: a bare connection makes recorded writes, in their own transactions, and no others."""

import os
import pickle
import sys
from pathlib import Path

import psycopg

if __name__ == "__main__":
    with (
        psycopg.connect(os.environ["DATABASE_URL"]) as connection,
        Path(sys.argv[1]).open("rb") as file,
    ):
        while file.peek(1):
            match pickle.load(file):
                case None:
                    connection.commit()
                case statement, b"":
                    connection.execute(statement)
                case statement, bytes(data):
                    with connection.cursor().copy(statement) as stream:
                        stream.write(data)
                case statement, Path() as path:
                    with connection.cursor().copy(statement) as stream, path.open("rb") as rows:
                        while block := rows.read(1 << 20):
                            stream.write(block)
