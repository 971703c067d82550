% The Gregorian calendar, extended to all years. Days are counted from the first of January 1970.
%
% The sums take a year to start in March, which puts the leap day last. The calendar repeats after
% an era of 400 years, or 146097 days, and 1970 starts 719468 days after the era of year 0.

:- module(date_calendar,
          [ date_days/4, days_date/4, clock_fields/5, weekday/2, year_day/3, iso_week/3,
            month_name/3, day_name/3
          ]).

% Month and Day may be any integers.
date_days(Year, Month, Day, Days) :-
    FromMarch is (Month - 3) mod 12,
    Years is Year + (Month - 3) div 12,
    Days is Years * 365 + Years div 4 - Years div 100 + Years div 400
          + (153 * FromMarch + 2) // 5 + Day - 719469.

days_date(Days, Year, Month, Day) :-
    Era is (Days + 719468) div 146097,
    InEra is (Days + 719468) mod 146097,
    Years is (InEra - InEra // 1460 + InEra // 36524 - InEra // 146096) // 365,
    InYear is InEra - Years * 365 - Years // 4 + Years // 100,
    FromMarch is (5 * InYear + 2) // 153,
    Day is InYear - (153 * FromMarch + 2) // 5 + 1,
    Month is (FromMarch + 2) mod 12 + 1,
    Year is Era * 400 + Years + FromMarch // 10.

clock_fields(Seconds, Days, Hour, Minute, Second) :-
    Days is Seconds div 86400,
    InDay is Seconds mod 86400,
    Hour is InDay // 3600,
    Minute is InDay // 60 mod 60,
    Second is InDay mod 60.

% Monday is 1.
weekday(Days, Weekday) :-
    Weekday is (Days + 3) mod 7 + 1.

year_day(Days, Year, Count) :-
    date_days(Year, 1, 0, Before),
    Count is Days - Before.

% A week belongs to the year of its Thursday.
iso_week(Days, Year, Week) :-
    weekday(Days, Weekday),
    Thursday is Days - Weekday + 4,
    days_date(Thursday, Year, _, _),
    year_day(Thursday, Year, Count),
    Week is (Count + 6) // 7.

month_name(1, "Jan", "January").
month_name(2, "Feb", "February").
month_name(3, "Mar", "March").
month_name(4, "Apr", "April").
month_name(5, "May", "May").
month_name(6, "Jun", "June").
month_name(7, "Jul", "July").
month_name(8, "Aug", "August").
month_name(9, "Sep", "September").
month_name(10, "Oct", "October").
month_name(11, "Nov", "November").
month_name(12, "Dec", "December").

day_name(1, "Mon", "Monday").
day_name(2, "Tue", "Tuesday").
day_name(3, "Wed", "Wednesday").
day_name(4, "Thu", "Thursday").
day_name(5, "Fri", "Friday").
day_name(6, "Sat", "Saturday").
day_name(7, "Sun", "Sunday").
