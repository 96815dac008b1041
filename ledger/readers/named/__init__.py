"""Files whose columns have names, with one record a row. They are streamed, as they may be long."""
