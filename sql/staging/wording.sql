-- For the messages of sql/checks. validation/checks.py fills in the mark, and turns what `say` gives into a sentence.
CREATE OR REPLACE TEMP MACRO say
    (message) AS '$mark' || json_array(message, NULL, ''),
    (message, given) AS '$mark' || json_array(message, given, typeof(given));

-- A group's names, of which a message shows the first few.
CREATE OR REPLACE TEMP MACRO some_of(name) AS list_sort(list(DISTINCT name));

-- The usual family's name is our word, and any other is the user's.
CREATE OR REPLACE TEMP MACRO family_name(family) AS if(family = 'concentrate', say('concentrate'), family);

CREATE OR REPLACE TEMP MACRO route_name(origin, destination) AS
    say('{origin} to {destination}', {'origin': origin, 'destination': destination});
